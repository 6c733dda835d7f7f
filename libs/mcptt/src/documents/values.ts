import { z } from 'zod';

export const MAX_DOCUMENT_PRIORITY = 255;

export const priority = z.int().min(0).max(MAX_DOCUMENT_PRIORITY);
export const count = z.int().nonnegative();
export const positiveCount = z.int().positive();
export const milliseconds = z.int().positive();
