"""Summaries, explanations, audits and plots."""
