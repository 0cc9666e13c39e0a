if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '# %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,:#'
-- One word each: FROM-DC, 10.0.0.0/8, ge-0/0/0.0, 2001:db8::1
vim.opt_local.iskeyword:append({ '-', '.', '/', ':' })

vim.b.undo_ftplugin = 'setlocal commentstring< comments< iskeyword<'
