# @package _global_
# The paper's small-update setting: θ = Θ(1/√n) and τ = O(1).
experiment_name: small_update
theta: 1/(2*sqrt(n))
tau: 1
