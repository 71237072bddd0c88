// Source of the sample meshes: gmsh -3 tank.geo -format msh22|msh41 [-bin] [-order 2 -save_parametric]
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 0.5};
Mesh.MeshSizeMin = 9;
Mesh.MeshSizeMax = 9;
Physical Volume("tank") = {1};
Physical Volume("again") = {1};
Physical Surface("side walls") = {1, 2, 3, 4};
Physical Surface("bed") = {5};
