"""The command line. Modules here import their work on first use, to keep start-up fast."""
