"""Self-contained HTML pages. They hold no script and load nothing. See docs/guides/reports.md."""
