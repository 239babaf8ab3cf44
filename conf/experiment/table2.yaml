# @package _global_
# The paper's Table 2: its kernel on Problem 5.1.
experiment_name: table2
grids:
  - problem: lee
    kernel: li_zhang_huang
    q: [1, 2, 3, 5, 10]
    theta: [0.2, 0.4, 0.6, 0.8, 0.99]
