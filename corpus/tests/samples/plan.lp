\ The model of plan.mps.
Maximize
 gain: 3 x + 2y - z + 5 b
   - n + 0.5 k + 7
Subject To
 cap: -3 <= x + y + 2 b - n <= 5.5
 link: - y + z >= -11e-1
 pair: x - b = 2
Bounds
 1 <= x <= 4
 -inf <= y <= 2.5
 z free
 k = 2
Generals
 x n
Binaries
 b
End
