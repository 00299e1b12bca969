"""`mse check`."""

from mse.commands import _options as options

_TIMING = "Still timing the first years of each regime."


def command(
    scenario: options.ScenarioName, changes: options.Changes = None, plugins: options.Plugins = None
) -> None:
    """List all of a scenario's problems, or else show what was understood of it."""
    from mse.running.checks import check_request, warn_of_likely_mistakes
    from mse.running.preview import FirstYearRun, cost, first_year, sizes
    from mse.running.progress import Progress
    from operating_model.stocks.life_history import assumed_values

    loaded = options.load_scenario(scenario, changes, plugins)
    check_request(loaded)
    print(loaded.title, *sizes(loaded), sep="\n  ", flush=True)
    if assumed := assumed_values(loaded.settings.stocks):
        print("\nAssumed:", *assumed, sep="\n  ")
    trial = FirstYearRun.of(loaded)
    heading = f"\nIn {loaded.dimensions.years[0]}, with no regulation and no chance:"
    print(heading, *first_year(loaded, trial), sep="\n  ")
    warnings = warn_of_likely_mistakes(loaded, trial)
    print(flush=True)
    progress = Progress(shown=False)
    with progress.watching(), progress.explaining(lambda: _TIMING):
        print(*cost(loaded), sep="\n  ")
    print("The scenario can be run, but see the warnings." if warnings else "No problems found.")
