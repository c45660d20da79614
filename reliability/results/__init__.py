"""Typed results, and their stored forms."""
