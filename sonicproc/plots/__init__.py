"""Figures and reports. They are drawn without a display, and without pyplot."""

import logging

# Without a home folder matplotlib makes do with a temporary one. That is no news for the user of a cron job.
logging.getLogger("matplotlib").addHandler(logging.NullHandler())
