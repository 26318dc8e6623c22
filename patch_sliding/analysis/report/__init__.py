"""The HTML report on a run: one file, which works offline."""

from .page import REPORT_NAME, Verdict, headline, report_run, write_report

__all__ = ["REPORT_NAME", "Verdict", "headline", "report_run", "write_report"]
