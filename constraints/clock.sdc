# Timing constraint for {{ module }}, written by banksmith: one clock at {{ clock_mhz }} MHz.
# It is for building the core on its own. Inside a larger design, constrain that design's clock.
create_clock -name aclk -period {{ period_ns }} [get_ports aclk]
