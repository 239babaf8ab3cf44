# @package _global_
# The paper's large-update setting: θ constant and τ = O(n).
experiment_name: large_update
theta: 0.5
tau: n
