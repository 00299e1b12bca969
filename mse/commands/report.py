"""`mse report`."""

from mse.commands._options import At, Folder, Plugins, Reference, open_folder, pairs


def command(
    folder: Folder, reference: Reference = None, at: At = None, plugin: Plugins = None
) -> None:
    """Rebuild a run's report and measures, without simulating again."""
    from rich.console import Console

    from mse.reporting.folder import refuse_to_drop_measures, write_summaries
    from mse.reporting.terminal import print_summary
    from mse.store.layout import REPORT

    results, place = open_folder(folder, plugin), pairs("--at", at, "m=0.3")
    refuse_to_drop_measures(folder)
    write_summaries(results, folder, reference=reference, at=place)
    print_summary(results, Console(), reference, place)
    print(f"Report: {folder / REPORT}")
