defaults:
  - kernel: li_zhang_huang
  - problem: harker_pang
  - stepper: line_search
  - _self_
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

# Handed to the plugins that take them. null leaves each plugin its own default.
q: null
n: null
seed: null

# q, theta and tau may be rules in n, such as 1/(2*sqrt(n)).
theta: 0.99
tau: 2.5
eps: 1.0e-6
stop: n_mu
max_iterations: null
time_limit: null

backend: auto
threads: 1
repeats: 1

experiment_name: lcplab
force: false
batch_size: null
grids: []

hydra:
  output_subdir: null
  sweep:
    dir: "" # a scratch folder, removed at the end
    subdir: ""
