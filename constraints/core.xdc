# The clock of {{ module }} for Vivado: {{ clock.mhz }} MHz. Written by banksmith.
# It is for an out-of-context run. Inside a larger design, constrain that design's clock.

create_clock -name {{ module }}_aclk -period {{ clock.period_ns() }} [get_ports aclk]
