---@type vim.lsp.Config
return {
  cmd = { 'cfglint', 'server' },
  -- JSON is here for one file name, and `root_dir` turns the others away.
  filetypes = { 'cisco', 'junos', 'cfglint-intent', 'json' },
  init_options = { showsGraphs = true },
  commands = {
    ['cfglint.showGraph'] = function(command, context)
      local place = assert(command.arguments)[1] --[[@as lsp.TextDocumentPositionParams]]
      require('cfglint.graph').show(context.bufnr, place)
    end,
  },
  -- Roots may nest. With a server for each, the outer one would not see the inner one's edits.
  reuse_client = function(client, config)
    if client.name ~= config.name or client:is_stopped() then
      return false
    end
    if config.root_dir then
      require('cfglint.root').add(client, config.root_dir)
    end
    return true
  end,
  root_dir = function(buf, on_dir)
    local filetype = vim.bo[buf].filetype
    local path = vim.api.nvim_buf_get_name(buf)
    if path == '' or path:find('^%a[%w+.-]+://') then
      return
    end
    if filetype == 'json' and vim.fs.basename(path) ~= 'layer1_topology.json' then
      return
    end
    -- A modeline has yet to be read, and may give the buffer another type.
    vim.schedule(function()
      if vim.api.nvim_buf_is_valid(buf) and vim.bo[buf].filetype == filetype then
        on_dir(require('cfglint.root').find(path))
      end
    end)
  end,
}
