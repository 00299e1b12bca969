"""`mse check`."""

from mse.commands import _options as options


def command(
    scenario: options.ScenarioName, changes: options.Changes = None, plugins: options.Plugins = None
) -> None:
    """List all of a scenario's problems, or else show what was understood of it."""
    from mse.running.checks import warn_of_likely_mistakes
    from mse.running.preview import FirstYearRun, cost, first_year, sizes

    loaded = options.load_scenario(scenario, changes, plugins)
    print(loaded.title, *sizes(loaded), sep="\n  ", flush=True)
    trial = FirstYearRun.of(loaded)
    heading = f"\nIn {loaded.dimensions.years[0]}, with no regulation and no chance:"
    print(heading, *first_year(loaded, trial), sep="\n  ")
    print(f"\n{cost(loaded, trial)}", flush=True)
    warnings = warn_of_likely_mistakes(loaded, trial)
    print("The scenario can be run, but see the warnings." if warnings else "No problems found.")
