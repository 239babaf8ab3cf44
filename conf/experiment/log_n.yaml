# @package _global_
# Large updates with q = log n, which gives the paper's best bound. q must be at least 1.
experiment_name: log_n
q: max(1,log(n))
theta: 0.5
tau: n
