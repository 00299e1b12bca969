"""The results of a run, and the summary that figures and reports are made from."""
