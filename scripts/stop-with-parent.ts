// Preloaded into a child with an IPC channel, which closes even when the parent is killed or runs out of memory.
process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
process.channel?.unref();
