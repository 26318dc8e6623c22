"""Recorded runs: reading logs, comparing them with the model, fitting its parameters, plots and the
report.

Nothing is imported here, so that a command loads matplotlib or rosbags only if it uses them.
"""
