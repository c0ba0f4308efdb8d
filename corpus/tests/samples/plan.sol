# Objective value = 23.6
x 3
y 0.5
z -0.6
b 1
k 2
