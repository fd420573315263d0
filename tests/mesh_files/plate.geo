// Triangles beside quadrilaterals. The physical groups keep the lines on the left in the file.
Point(1) = {0, 0, 0, 0.2}; Point(2) = {1, 0, 0, 0.2}; Point(3) = {2, 0, 0, 0.2};
Point(4) = {0, 1, 0, 0.2}; Point(5) = {1, 1, 0, 0.2}; Point(6) = {2, 1, 0, 0.2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -4, -6}; Plane Surface(2) = {2};
Transfinite Curve{2, 4, 6, 7} = 5; Transfinite Surface{2}; Recombine Surface{2};
Physical Curve("inlet") = {5};
Physical Surface("plate") = {1, 2};
