// For Gmsh: a square of triangles.
Point(1) = {0, 0, 0, 0.02};
Extrude {1, 0, 0} { Point{1}; }
Extrude {0, 1, 0} { Curve{1}; }
Physical Surface(1) = {5};
