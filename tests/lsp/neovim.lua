-- Uses the server as a user of Neovim does, in the current folder, and saves what comes of it.
-- tests/test_lsp.c makes the files and judges them.

local PATIENCE_MS = 120000 -- only so that a hang ends

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), 'waited in vain for ' .. what)
end

local function has(text)
  return function() return vim.fn.search('\\V' .. text, 'nw') > 0 end
end

local function go_to(file, text)
  vim.cmd('drop ' .. file)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. text) > 0, 'there is no ' .. text)
end

local function pick(title)
  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      if vim.startswith(options.format_item(item), title) then return choose(item) end
    end
    error('there is no action ' .. title)
  end
end

local function run()
  local messages = {}
  vim.notify = function(text) table.insert(messages, text) end
  vim.o.hidden = true
  vim.fn.inputlist = function(lines) return table.insert(messages, table.concat(lines)) or 0 end
  local client = vim.lsp.start_client({
    cmd = { vim.env.CREFACT, 'lsp' },
    root_dir = vim.fn.getcwd(),
    flags = { debounce_text_changes = 0 }, -- a script is quicker than the pause that it waits for
  })
  vim.api.nvim_create_autocmd('FileType', {
    pattern = { 'c', 'cpp' },
    callback = function(event) vim.lsp.buf_attach_client(event.buf, client) end,
  })
  wait_for('the server', function()
    return (vim.lsp.get_client_by_id(client) or {}).initialized
  end)

  go_to('b.c', 'return')
  vim.fn.append(vim.fn.line('.') - 1, '\tcount += /* 😀 */ count;')
  go_to('a.c', 'count;')
  vim.lsp.buf.rename('total')
  wait_for('the rename', has('total;'))

  vim.lsp.buf.rename('depth')
  wait_for('the refusal', function() return #messages > 0 end)
  vim.fn.writefile(vim.split(messages[1], '\n'), 'refusal.txt')

  go_to('a.c', 'TWICE(total')
  pick('Inline')
  vim.lsp.buf.code_action()
  wait_for('the code action', has('2 * (total)'))

  wait_for('the diagnostics', function() return #vim.diagnostic.get(0) > 0 end)
  vim.fn.writefile({ vim.diagnostic.get(0)[1].message }, 'diagnostic.txt')
  vim.cmd('wall')
end

local succeeded, failure = xpcall(run, debug.traceback)
if not succeeded then io.stderr:write(failure, '\n') end
vim.cmd(succeeded and 'qall' or 'cquit')
