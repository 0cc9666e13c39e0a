" Intent statements. The configs' syntax files include this one for their comments.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,-,.,/,:
syntax case ignore

syntax keyword cfglintStatement assert assume announce interface allow allow-file on
syntax keyword cfglintPolicy reachable blocked waypoint bounded equal-length prefer consistent
syntax keyword cfglintPolicy no-blackhole loop-free disjoint route export no-transit no-hijack
syntax keyword cfglintKeyword from to vrf via hops path failures device-failures announcements
syntax keyword cfglintKeyword sends as group always eventually until distance prefix in ge le community
syntax keyword cfglintKeyword as-path local-pref med path-length protocol origin through
syntax keyword cfglintOperator not and or implies
syntax keyword cfglintConstant any true present absent external tcp udp icmp no-export no-advertise
syntax keyword cfglintConstant igp egp incomplete
syntax match cfglintNumber /\<\%(\d[0-9./:-]*\|\x*:\x*:[0-9a-f:./]*\)\>/
syntax match cfglintString /"[^"]*"/
syntax match cfglintComment /\%(^\s*!\|\S\@1<!\%(#\|--\s\)\).\{-}\ze\%(\*\/\|$\)/
syntax match cfglintMarker /\%(^\s*[!#][!# \t]*\)\=cfglint\s*:/

highlight default link cfglintStatement Statement
highlight default link cfglintPolicy Function
highlight default link cfglintKeyword Keyword
highlight default link cfglintOperator Operator
highlight default link cfglintConstant Constant
highlight default link cfglintNumber Number
highlight default link cfglintString String
highlight default link cfglintComment Comment
highlight default link cfglintMarker PreProc

let b:current_syntax = 'cfglint-intent'
