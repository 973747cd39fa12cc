"""A solution in the shapes of PROC OPTLP: its data sets, its summaries and its status string."""
