namespace RbfGen.Cli;

/// <summary>
/// This is standard output, with one clear error if it is full or closed. After that error it discards what it is
/// given.
/// </summary>
internal sealed class StandardOutput : Stream
{
    private Stream? console;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            console ??= Console.OpenStandardOutput();
            console.Write(buffer, offset, count);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            console = Null;
            throw new IOException(
                $"Standard output cannot be written ({failure.GetBaseException().Message.TrimEnd('.')}). "
                    + "Send it elsewhere.",
                failure
            );
        }
    }

    /// <summary>The console's stream has no buffer.</summary>
    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        console?.Dispose();
        base.Dispose(disposing);
    }
}
