"""Every model's plots, in a user's own figure."""

import re

from matplotlib import pyplot

from .cases import DEAR, every, future


@every(slow=DEAR)
def test_every_plot_goes_into_a_grid_without_its_legend(case, data):
    results = case.fit(data[:-2])
    quick = {"plot_cusum": {"statistic": "cusum", "reps": 19}, "plot_irf": {"reps": 0, "paths": 20}}
    quick["plot_pass_through"] = {"reps": 0}
    quick["plot_forecast"] = {"steps": 2, "reps": 50, **future(case, data[-2:])}
    for name in sorted(n for n in dir(results._results) if n.startswith("plot_")):
        options, plot = quick.get(name, {}), getattr(results, name)
        if name == "plot_diagnostics":
            assert not any(ax.get_legend() for ax in plot(legend=False).axes)
            continue
        count = len(results._spec.names) if name == "plot_irf" else 1
        figure, (*own, other) = pyplot.subplots(1 + count)
        other.legend(other.plot([0, 1]), ["kept"])
        try:
            assert plot(ax=own if count > 1 else own[0], legend=False, **options) is figure
        except ValueError as error:
            assert re.search("was given|no search|no regression|CUSUM tests|long-run", str(error))
            continue
        assert len(figure.axes) == 1 + count and other.get_legend()
        assert all(ax.has_data() and not ax.get_legend() for ax in own)
        pyplot.close("all")
