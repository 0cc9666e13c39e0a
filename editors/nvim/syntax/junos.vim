" Junos configs, in braces or as `set` lines.
if exists('b:current_syntax')
  finish
endif

syntax include @cfglintIntent <sfile>:p:h/cfglint-intent.vim
syntax case match

syntax match junosCommand /^\s*\zs\l[a-z0-9-]*\>/
syntax keyword junosSection chassis firewall forwarding-options groups interfaces policy-options
syntax keyword junosSection protocols routing-instances routing-options security system vlans
syntax keyword junosTag inactive: replace: protect: deactivate
syntax keyword junosNegative reject discard disable
syntax keyword junosPositive accept
syntax keyword junosNaming host-name policy-statement term group import export prefix-list
      \ nextgroup=junosName skipwhite
syntax match junosNumber /\<\%(\d[0-9./:-]*\|\x*:\x*:[0-9a-fA-F:./]*\)\>/
syntax match junosInterface /\<\%(\l\{2,3}-\d\+\/\|\%(ae\|em\|fxp\|lo\|reth\|st\)\d\|irb\>\)\k*/
syntax match junosName /\k\+/ contained
syntax match junosString /"\%([^"\\]\|\\.\)*"/
syntax match junosComment /\k\@1<!#.*/
syntax region junosComment start=/\/\*/ end=/\*\// keepend contains=junosBlockIntent
syntax region junosIntent matchgroup=junosComment start=/\k\@1<!#[# \t]*\zecfglint\s*:/ end=/$/
      \ keepend contains=@cfglintIntent
syntax match junosBlockIntent /\%(\%(^\|\/\*\)[* \t]*\)\@80<=cfglint\s*:.\{-}\ze\%(\*\/\|$\)/
      \ contained keepend contains=@cfglintIntent
syntax sync minlines=100

highlight default link junosCommand Keyword
highlight default link junosSection Statement
highlight default link junosTag PreProc
highlight default link junosNegative Exception
highlight default link junosPositive Conditional
highlight default link junosNaming Keyword
highlight default link junosNumber Number
highlight default link junosInterface Type
highlight default link junosName Function
highlight default link junosString String
highlight default link junosComment Comment

let b:current_syntax = 'junos'
