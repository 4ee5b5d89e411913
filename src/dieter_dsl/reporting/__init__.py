"""A result, a comparison, a sweep or a pathway as one HTML file that works offline."""

from dieter_dsl.reporting.writing import report_charts, write_report

__all__ = ["report_charts", "write_report"]
