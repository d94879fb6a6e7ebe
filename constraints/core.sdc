# Timing of {{ module }} at {{ clock.mhz }} MHz, written by banksmith.
# It is for building the core on its own. Inside a larger design, constrain that design's clock.

create_clock -name {{ module }}_aclk -period {{ clock.period_ns() }} [get_ports aclk]

# The ports are timed as if registers on the same clock stood right outside them.
set_input_delay -clock {{ module }}_aclk 0 [get_ports {s_axis_tvalid{% for port in inputs %} {{ port }}{% endfor %}}]
set_output_delay -clock {{ module }}_aclk 0 [all_outputs]

{% if reset.is_asynchronous -%}
# The reset may begin at any time, but must end in step with the clock. It is therefore no false
# path: this line has its recovery and removal checked.
{%- else -%}
# The reset is synchronous, and is timed like any other input.
{%- endif %}
set_input_delay -clock {{ module }}_aclk 0 [get_ports {{ reset.name() }}]
