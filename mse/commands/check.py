"""`mse check`."""

from mse.commands import _options as options


def command(
    scenario: options.ScenarioName, changes: options.Changes = None, plugins: options.Plugins = None
) -> None:
    """List all of a scenario's problems, or else show what was understood of it."""
    from mse.checking import summary
    from mse.checking.doubts import warn_of_doubts
    from mse.checking.trial import Trial

    loaded = options.load_scenario(scenario, changes, plugins)
    print(loaded.title, *summary.sizes(loaded), sep="\n  ", flush=True)
    trial = Trial.of(loaded)
    heading = f"\nIn {loaded.dimensions.years[0]}, with no regulation and no chance:"
    print(heading, *summary.first_year(loaded, trial), sep="\n  ")
    print(f"\n{summary.cost(loaded, trial)}", flush=True)
    doubts = warn_of_doubts(loaded, trial)
    print("The scenario can be run, but see the warnings." if doubts else "No problems found.")
