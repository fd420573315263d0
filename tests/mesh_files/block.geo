// Prisms beside hexahedra, and on those pyramids that lead into tetrahedra.
Include "plate.geo";
layer[] = Extrude {0, 0, 0.4} { Surface{1, 2}; Layers{2}; Recombine; };
top[] = Extrude {0, 0, 0.6} { Surface{layer[6]}; };
Physical Volume("block") = {layer[1], layer[7], top[1]};
