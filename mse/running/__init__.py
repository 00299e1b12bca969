"""Carries out a run: its checks, its batches, and the processes that simulate them."""
