# Places and routes each core of {{ name }} out of context. Written by banksmith.
#
#   vivado -mode batch -source tcl/{{ name }}_vivado_build.tcl -tclargs xc7a35tcpg236-1
#
# Reports and checkpoints go to build/vivado/.

if {[llength $argv] != 1} {
    error "name one part, as in: -tclargs xc7a35tcpg236-1"
}
set part [lindex $argv 0]
set folder [file dirname [file dirname [file normalize [info script]]]]
file mkdir [file join $folder build vivado]
cd [file join $folder build vivado]

foreach module [list {{ modules|join(" ") }}] {
    create_project -in_memory -part $part
    read_verilog [list [file join $folder rtl $module.v]]
    read_xdc -mode out_of_context [list [file join $folder constraints $module.xdc]]
    synth_design -top $module -part $part -mode out_of_context
    opt_design
    place_design
    route_design
    report_utilization -file ${module}_utilization.rpt
    report_timing_summary -file ${module}_timing.rpt
    write_checkpoint -force $module.dcp
    close_project
}
