// A bearing bracket. To make bracket.msh: gmsh examples/bracket.geo -3
SetFactory("OpenCASCADE");

// The foot, the upright with its round top, and the boss.
Box(1) = {-50, -26, 0, 100, 46, 10};
Box(2) = {-26, 8, 10, 52, 12, 34};
Cylinder(3) = {0, 8, 44, 0, 12, 0, 26};
Cylinder(4) = {0, -6, 44, 0, 14, 0, 20};
BooleanUnion(5) = { Volume{1}; Delete; }{ Volume{2:4}; Delete; };

// The bore, and two holes for bolts.
Cylinder(6) = {0, -10, 44, 0, 40, 0, 12};
Cylinder(7) = {-36, -10, -1, 0, 0, 12, 7};
Cylinder(8) = {36, -10, -1, 0, 0, 12, 7};
BooleanDifference(9) = { Volume{5}; Delete; }{ Volume{6:8}; Delete; };

Physical Volume("bracket") = {9};
Mesh.CharacteristicLengthMax = 4;
