"""Run each from the top of the checkout, as in: .venv/bin/python -m benchmarks.hoshi_fit"""
