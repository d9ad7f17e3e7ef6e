# Times are in the library's picoseconds, and loads in its femtofarads.
set period 10000
create_clock -name fast -period $period [get_ports fast]
create_clock -name slow -period [expr {4 * $period}] [get_ports slow]
create_generated_clock -name half -source [get_ports fast] -divide_by 2 [get_pins divider/Q]
set_propagated_clock [all_clocks]
set_input_transition 10 [all_inputs]
set_input_delay 500 -clock fast {a b}
foreach port {y z w} { set_load 4 $port }
set_max_fanout 10 [current_design]
