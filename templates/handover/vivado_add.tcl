# Adds the Verilog of {{ name }} to a Vivado design. Written by banksmith.
# Source it in a project or in a script of your own. It sets no variable and no constraint.

# read_verilog takes a list, and would otherwise split a path at its spaces.
{%- for module in modules %}
read_verilog [list [file normalize [file join [file dirname [info script]] .. rtl {{ module }}.v]]]
{%- endfor %}
