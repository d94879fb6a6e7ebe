# Compiles each core of {{ name }} on its own, with virtual pins. Written by banksmith.
#
#   quartus_sh -t tcl/{{ name }}_quartus_build.tcl "Cyclone V" 5CEBA4F23C7
#
# Projects and reports go to build/quartus/.

package require ::quartus::project
package require ::quartus::flow

if {[llength $::quartus(args)] != 2} {
    error "name a family and a device, as in: \"Cyclone V\" 5CEBA4F23C7"
}
lassign $::quartus(args) family device
set folder [file dirname [file dirname [file normalize [info script]]]]
file mkdir [file join $folder build quartus]
cd [file join $folder build quartus]

foreach module [list {{ modules|join(" ") }}] {
    project_new -overwrite $module
    set_global_assignment -name FAMILY $family
    set_global_assignment -name DEVICE $device
    set_global_assignment -name TOP_LEVEL_ENTITY $module
    set_global_assignment -name VERILOG_FILE ../../rtl/$module.v
    set_global_assignment -name SDC_FILE ../../constraints/$module.sdc
    foreach ports [list {{ reset.name() }} s_axis_* m_axis_*] {
        set_instance_assignment -name VIRTUAL_PIN ON -to $ports
    }
    execute_flow -compile
    project_close
}
