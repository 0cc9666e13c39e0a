-- `:checkhealth cfglint`

local program = require('cfglint.program')

local M = {}

---@param name string
local function check_program(name)
  local problem = program.problem()
  if problem then
    vim.health.error(problem, program.ADVICE)
    return
  end
  local path = vim.fn.exepath(name)
  local function output(...)
    local ran, result = pcall(function(command)
      return vim.system(command, { text = true }):wait(10000)
    end, { path, ... })
    return ran and result.code == 0 and vim.trim(result.stdout or '') or ''
  end
  local version = output('--version')
  if not vim.startswith(version, 'cfglint ') then
    vim.health.error(path .. ' does not answer --version as cfglint does.', program.ADVICE)
  elseif output('help', 'server') == '' then
    vim.health.error(path .. ' has no `server` command.', program.ADVICE)
  else
    vim.health.ok(('%s at %s'):format(version, path))
  end
end

function M.check()
  vim.health.start('cfglint')
  if vim.fn.has('nvim-0.11.2') == 0 then
    vim.health.error('The plugin needs Neovim 0.11.2 or later.')
    return
  end

  local name = program.name()
  if name then
    check_program(name)
  else
    vim.health.info('`cmd` is a function, so the program is not checked.')
  end

  if vim.lsp.is_enabled('cfglint') then
    vim.health.ok('The server is enabled.')
  else
    vim.health.warn('The server is not enabled.', "Add vim.lsp.enable('cfglint') to your init.lua.")
  end

  local clients = vim.lsp.get_clients({ name = 'cfglint' })
  for _, client in ipairs(clients) do
    local roots = vim.tbl_map(function(folder)
      return folder.name
    end, client.workspace_folders or {})
    local served = #roots > 0 and table.concat(roots, ', ') or 'files that stand alone'
    vim.health.ok('Running for ' .. served)
  end
  if #clients == 0 then
    vim.health.info('No server is running. One starts when you open a config.')
  end
end

return M
