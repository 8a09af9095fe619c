// An L, held at the top of one leg, and loaded at the tip of the other. The design ends at 0.4, and
// the legs are a little wider, so that it has a front all along their inner sides.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 0.32, 0}; Point(4) = {1, 0.38, 0};
Point(5) = {1, 0.44, 0}; Point(6) = {0.44, 0.44, 0}; Point(7) = {0.44, 1, 0}; Point(8) = {0, 1, 0};
For i In {1:7}
  Line(i) = {i, i + 1};
EndFor
Line(8) = {8, 1};
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};
Physical Curve("clamp") = {7};
Physical Curve("load") = {3};
Physical Surface("design") = {1};
