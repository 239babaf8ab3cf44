from lcplab.experiments.report import labels


def test_a_label_has_only_what_tells_runs_apart(run, experiment):
    runs = experiment(
        [
            run(theta=0.5, tau=2.5),
            run(theta=0.9, tau=2.5, kernel="peng_power", q=2.0),
            run(kernel=None, stepper="mty", problem="handicap", seed=0, **{"problem.kappa": 1.0}),
            run(kernel=None, stepper="mty", problem="handicap", seed=1, **{"problem.kappa": 1.0}),
        ]
    ).runs
    assert list(runs.method) == [
        "log line_search theta=0.5",
        "peng_power q=2 line_search theta=0.9",
        "mty",
        "mty",
    ]
    assert list(runs.instance[1:]) == ["murty n=10", "handicap n=10 seed=0", "handicap n=10 seed=1"]
    assert not runs.superseded.any()


def test_a_rule_in_n_is_one_method(run, experiment):
    logged = [run(q=2.3, q_rule="log(n)"), run(n=100, q=4.6, q_rule="log(n)"), run(q=2.3)]
    assert list(experiment(logged).runs.method) == ["log q=log(n)", "log q=log(n)", "log q=2.3"]


def test_an_absent_parameter_differs_from_a_given_one(run, experiment):
    runs = experiment([run(), run(**{"problem.rank": 3})]).runs
    assert list(runs.instance) == ["murty n=10", "murty rank=3 n=10"]


def test_a_condition_splits_only_a_method_that_met_an_instance_twice(run, experiment):
    runs = experiment(
        [run(), run(eps=1e-9), run(kernel="mine"), run(kernel="mine", n=20, eps=1e-9)]
    ).runs
    assert list(runs.method) == ["log eps=1e-06", "log eps=1e-09", "mine", "mine"]


def test_the_newer_of_two_equal_runs_counts(run, experiment):
    old, new = run(5, q=2), run(7, q=2.0)
    runs = experiment([new, old]).runs
    assert list(runs.iterations[~runs.superseded]) == [7]


def test_files_keep_their_folders_only_where_names_clash(run, experiment):
    paths = ["/a/x.dat", "/b/x.dat", "C:\\data\\007"]
    runs = experiment([run(problem="file", **{"problem.path": path}) for path in paths]).runs
    assert list(runs.instance) == ["file /a/x.dat n=10", "file /b/x.dat n=10", "file 007 n=10"]


def test_seeds_too_large_for_a_float_stay_apart(run, experiment):
    for seed in (2**62, 2**100):
        assert experiment([run(seed=seed), run(seed=seed + 1), run()]).runs.instance.is_unique


def test_numbers_sort_by_value():
    ordered = ["eps=1e-09", "eps=1e-06", "n=20", "n=100", "theta=0.25", "theta=0.5"]
    assert labels.in_order(reversed(ordered)) == ordered
