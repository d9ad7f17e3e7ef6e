# Stops at the first value that is not as Tcl has it. A shell of Tcl runs it too.
proc expect {found wanted} {
    if {$found ne $wanted} { error "$found is not $wanted" }
}
expect [expr {7 / 2}] 3
expect [expr {-7 / 2}] -4
expect [expr {-7 % 3}] 2
expect [expr 7 / 2.0] 3.5
expect [expr {2 ** 3 ** 2}] 512
expect [expr {1 + 2 * 3 << 1}] 14
expect [expr {1e-1 * 10}] 1.0
expect [expr {max(1, 2.5) + round(2.5) + int(-1.5)}] 4.5
expect [expr {0 && [error "not run"] || "a" in {b a}}] 1
expect [expr {1 > 2 ? $missing : "other"}] other

set ::env(PERIOD) 25; set table(x) 2; set key x
expect "$::env(PERIOD)/$table($key)/${key}y" 25/2/xy
expect {$key [a]} "\$key \[a\]"
expect [list a {b c} \
    d] "a {b c} d"
expect [lindex {a {b c} d} end-1] {b c}
expect [llength [concat {a b} {c}]] 3
expect [lsearch -all -inline -not {a1 b a2} a*] b
expect [lreplace {a b c} 1 1] {a c}
expect [join [split a.b .] /] a/b
expect [format "%s_%02d_%.2f" u 3 0.5] u_03_0.50

set sum 0
for {set i 0} {$i < 10} {incr i} {
    if {$i % 2} { continue } elseif {$i > 6} { break } else { incr sum $i }
}
expect $sum 12
foreach {name value} {a 1 b 2} { lappend pairs $name=$value }
expect $pairs {a=1 b=2}
proc scaled {x {by 2}} { global sum; return [expr {$x * $by + $sum}] }
expect [scaled 3] 18
expect [scaled {*}{3 3}] 21
expect [switch -- b { a {list 1} b - c {list 2} default {list 3} }] 2
expect [catch {expr {1 / 0}}][info exists missing] 10
set finished 1000
