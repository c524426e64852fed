"""What all pages and figures share: the Gantt chart, the figure style and the page shell."""
