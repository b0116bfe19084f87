"""What an action costs. Costs only choose among the policies that meet the bound."""
