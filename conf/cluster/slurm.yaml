# @package _global_
# One Slurm array job for each 100 runs. Set MLFLOW_TRACKING_URI to a server that the nodes reach.
defaults:
  - override /hydra/launcher: submitit_slurm

batch_size: 100

hydra:
  launcher:
    timeout_min: 60
    cpus_per_task: 1
    mem_gb: 4
    array_parallelism: 32
