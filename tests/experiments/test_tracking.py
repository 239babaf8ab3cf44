import numpy as np
import pytest
import yaml

from lcplab.experiments import store


def test_the_mlflow_keys_are_pinned(command, logged, client, folder):
    command("run problem=handicap n=4 stepper=alpha_bar tau=n max_iterations=3 time_limit=60")
    (run,) = logged()
    assert run.info.run_name == "li_zhang_huang q=2 alpha_bar theta=0.99 handicap n=4 seed=0"
    params = {key: value for key, value in run.data.params.items() if "." not in key}
    assert params == {
        "kernel": "li_zhang_huang",
        "q": "2",
        "stepper": "alpha_bar",
        "theta": "0.99",
        "problem": "handicap",
        "n": "4",
        "seed": "0",
        "tau": "4",
        "tau_rule": "n",
        "eps": "1e-06",
        "stop": "n_mu",
        "max_iterations": "3",
        "time_limit": "60",
        "backend": "auto",
        "threads": "1",
        "repeats": "1",
    }
    assert run.data.params["problem.kappa"] == "1"
    assert run.data.metrics.keys() == {
        *("iterations", "outer_iterations", "cpu_time", "wall_time", "gap", "n_mu", "residual"),
        *("kappa", "iteration_bound"),
        *(f"history.{name}" for name in ("mu", "gap", "psi", "delta", "alpha")),
    }
    assert run.data.tags.keys() == {
        *("status", "message", "identity", "schema", "mlflow.runName"),
        *("backend_used", "cpu", "blas", "blas_threads"),
        *(f"version.{name}" for name in ("python", "lcplab", "numpy", "scipy")),
        *(f"version.{name}" for name in ("kernel", "problem", "stepper")),
    }
    assert run.data.tags["schema"] == "1"
    assert [file.path for file in client.list_artifacts(run.info.run_id)] == ["config.yaml"]
    (file,) = folder.glob("mlruns/**/config.yaml")
    config = yaml.safe_load(file.read_text())
    assert (config["kernel"], config["tau"]) == ({"_name_": "li_zhang_huang", "q": 2}, "n")


@pytest.mark.parametrize("name", ["it's \"q\" <b> 50%_\\ 'θ", "=1,2 ${n}"])
def test_names_stay_text(command, logged, folder, name):
    np.savez(folder / f"{name}.npz", M=np.eye(2), q=[-1, -1], x0=[3, 3])
    for _ in range(2):
        done = command("run problem=file", f"problem.path={name}.npz", f"experiment_name={name}")
        assert done.code == 0
    (run,) = logged(name)
    assert run.data.params["problem.path"] == f"{name}.npz"


def test_a_deleted_experiment_stays_deleted_and_frees_its_name(command, logged, client):
    command("run")
    (old,) = logged()
    client.delete_experiment(old.info.experiment_id)
    assert command("run").code == 0
    (new,) = logged()
    assert new.info.experiment_id != old.info.experiment_id
    assert client.get_experiment(old.info.experiment_id).lifecycle_stage == "deleted"
    client.restore_experiment(old.info.experiment_id)
    assert client.get_run(old.info.run_id).data.metrics == old.data.metrics


def test_the_runs_of_other_programs_are_left_alone(command, client):
    other = client.create_run(client.create_experiment("lcplab"), start_time=0).info.run_id
    assert command("run -m n=3,4").code == 0
    info = client.get_run(other).info
    assert (info.status, info.lifecycle_stage) == ("RUNNING", "active")


def test_every_page_of_runs_is_read(client, monkeypatch):
    monkeypatch.setattr(store, "PAGE", 2)
    made = {client.create_run("0").info.run_id for _ in range(5)}
    assert {run.info.run_id for run in store.all_runs(client, "0")} == made


def test_two_sweeps_may_clear_away_the_same_leftovers(command, logged, client, monkeypatch):
    command("run")
    (whole,) = logged()
    tags = {key: whole.data.tags[key] for key in ("identity", "schema")}
    client.create_run(whole.info.experiment_id, tags=tags)
    both_saw = logged()
    monkeypatch.setattr(store, "all_runs", lambda *_: both_saw)
    assert command("run").code == command("run").code == 0
    assert [run.info.run_id for run in logged()] == [whole.info.run_id]
