"""How fleets hold, use and overrun their quotas."""
