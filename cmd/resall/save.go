package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// save writes a file whole or not at all.
func save(name string, content []byte) error {
	err := replace(name, content)
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s was not written: %w", name, cmp.Or(errors.Unwrap(err), err))
}

// replace writes a new file beside the old one and renames it. It keeps a link to the file and the file's permissions.
// A device or a pipe cannot be replaced, and is written directly.
func replace(name string, content []byte) error {
	old, err := os.Stat(name)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return os.WriteFile(name, content, 0o666)
	}
	if exists && old.Mode().Perm()&0o222 == 0 {
		return fs.ErrPermission
	}
	target, err := filepath.EvalSymlinks(name)
	if err != nil {
		target = name
	}
	temporary := filepath.Join(filepath.Dir(target), ".resall-"+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(temporary) }()
	if exists {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	_, err = f.Write(content)
	if err := cmp.Or(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, target)
}
