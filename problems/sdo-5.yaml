# The field's usual 5 by 5 example, as the repository hamzabounibanedz/kernal-function gives it.
# Its start is the centre for mu = 1.
name: sdo-5
A:
  - [0 1 0 0 0; 1 2 0 0 -1; 0 0 0 0 1; 0 0 0 -2 -1; 0 -1 1 -1 -2]
  - [0 0 -2 2 0; 0 2 1 0 2; -2 1 -2 0 1; 2 0 0 0 0; 0 2 1 0 2]
  - [2 2 -1 -1 1; 2 0 2 1 1; -1 2 0 1 0; -1 1 1 -2 0; 1 1 0 0 -2]
b: [-2, 2, -2]
C: [3 3 -3 1 1; 3 5 3 1 2; -3 3 -1 1 2; 1 1 1 -3 -1; 1 2 2 -1 -1]
start: {X: I, y: [1, 1, 1], S: I}
optimum: -1.09567796
