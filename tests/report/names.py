"""What the tests' study holds."""

DETAILED = ["suez-30d-none", "panama-40d-none"]

AWKWARD_NAMES = {
    "GRPIR": "<script>alert(1)</script>",
    "SAJED": "=1+1",
    "AEJEA": '</script><!--<img src=x onerror="alert(2)">',
    "LKCMB": ' @SUM(A1);-2,"x"',
    "CNSHA": "上海 $\\frac$ {{ 7 * 7 }}",
    "BRSSZ": "São Sebastião",
}
