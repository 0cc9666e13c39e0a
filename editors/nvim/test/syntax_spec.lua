---@param test cfglint.test.Test
return function(test)
  ---@param name string
  ---@param lines string[]
  ---@param groups table<string, string> Words, each with the syntax group where it first occurs.
  local function check(name, lines, groups)
    local setup = { files = { [name] = table.concat(lines, '\n') }, init = '' }
    test('highlighting of ' .. name, setup, function(ed)
      ed:command('edit ~/' .. name)
      for word, group in pairs(groups) do
        ed:command(("call cursor(1, 1) | call search('%s', 'c')"):format(word))
        local here = [[vim.fn.eval("synIDattr(synID(line('.'), col('.'), 1), 'name')")]]
        ed:expect(('{ %q, %s }'):format(word, here), { word, group })
      end
    end)
  end

  check('a.ios', {
    'interface Gi0/1',
    ' description no way',
    ' ip address 10.0.0.1 255.0.0.0',
    ' ! cfglint: assert reachable to 10.9.0.0/24',
    '! blocked',
    'banner motd ^C',
    'hostname quoted',
    '^C',
    'route-map FROM-DC permit 10',
  }, {
    ['Gi0/1'] = 'ciscoInterface',
    ['no way'] = 'ciscoText',
    ['10.0.0.1'] = 'ciscoNumber',
    ['reachable'] = 'cfglintPolicy',
    ['blocked'] = 'ciscoComment',
    ['quoted'] = 'ciscoBanner',
    ['FROM-DC'] = 'ciscoName',
  })

  check('a.junos', {
    'protocols { # cfglint: assert no-transit',
    '  /* cfglint: assert loop-free to ::/0 */ import FROM-DC;',
    '  /* blocked */ description "a # b";',
    '  interface ge-0/0/0.0;',
    '}',
  }, {
    ['protocols'] = 'junosSection',
    ['no-transit'] = 'cfglintPolicy',
    ['loop-free'] = 'cfglintPolicy',
    ['FROM-DC'] = 'junosName',
    ['blocked'] = 'junosComment',
    ['# b'] = 'junosString',
    ['ge-0'] = 'junosInterface',
  })

  check('a.intent', { '# blocked', 'on a: assert reachable to 10.9.0.0/24 failures any' }, {
    ['blocked'] = 'cfglintComment',
    ['assert'] = 'cfglintStatement',
    ['10.9'] = 'cfglintNumber',
    ['any'] = 'cfglintConstant',
  })
end
