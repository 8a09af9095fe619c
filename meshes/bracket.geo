// An L, held at the top of one leg, and loaded at the tip of the other.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 0.32, 0}; Point(4) = {1, 0.4, 0};
Point(5) = {0.4, 0.4, 0}; Point(6) = {0.4, 1, 0}; Point(7) = {0, 1, 0};
For i In {1:6}
  Line(i) = {i, i + 1};
EndFor
Line(7) = {7, 1};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Physical Curve("clamp") = {6};
Physical Curve("load") = {3};
Physical Surface("design") = {1};
