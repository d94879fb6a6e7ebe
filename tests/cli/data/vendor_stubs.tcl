# Runs a Vivado or Quartus script without either. Their commands are printed, and those that read
# a file fail if it is not there.
#
# Usage: tclsh vendor_stubs.tcl SCRIPT [ARGUMENT...]

set argv [lassign $argv script]
array set quartus [list args $argv qip_path [file dirname $script]]
package provide ::quartus::project 1
package provide ::quartus::flow 1

proc found {path} {
    if {![file isfile $path]} { error "no such file: $path" }
    puts "read [file tail $path]"
}

proc read_verilog {args} { foreach path [lindex $args end] { found $path } }
proc read_xdc {args} { foreach path [lindex $args end] { found $path; source $path } }
proc set_global_assignment {flag name value} {
    if {[string match *_FILE $name]} { found $value } else { puts "$name $value" }
}

proc print {args} { puts [join $args] }
foreach command {
    create_project synth_design opt_design place_design route_design report_utilization
    report_timing_summary write_checkpoint close_project create_clock
    project_new set_instance_assignment execute_flow project_close
} {
    interp alias {} $command {} print $command
}
proc get_ports {name} { return $name }

source $script
