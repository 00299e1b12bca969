"""The rules that turn what is known into regulations."""
